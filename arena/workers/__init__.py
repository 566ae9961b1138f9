"""Runs plugins in other processes, so that one that hangs or crashes harms only itself.

The central class is `Worker` (`worker.py`; read it first). `worker.call(function, ...)`
runs a function in a child process and watches it. A worker is a fork server of at most
four processes, however many plugins there are:

    root                loads the compiled kernels, and then only forks
    ├── trusted         runs every task that involves only built-in plugins
    └── host            imports a task's other plugins, and then only forks
        └── disposable  runs one task, such as a match, and is then killed

The host is kept while tasks need the same plugins. If importing them left a thread or
an open file, it cannot be forked. It then runs the task itself, and is replaced.

The caller's process is called the parent. It uses `process.py` to start and stop the
children, and `watchdog.py` to wait for a reply. The children run `server.py`.

A child that hangs or dies cannot report anything. So it keeps writing to a block of
memory that it shares with the parent (`shared_status.py`): whose code is running and
until when (`timing.py`), how large the process may grow (`memory.py`), and what has
been done so far (`crash_log.py`).

The rest is built on that: `play.py` plays one match, `check.py` tests a plugin, and
`pools.py` and `cluster.py` run many workers at once.

Invariants:

- A task with external code gets a new process. Nothing that a plugin does to its
  process outlives the task.
- Each side is charged only for its own time and memory, and a failure names the side.
- A worker is used by one thread at a time.
- This is not a security sandbox. A plugin runs with the user's rights.
"""
