"""The files that the arena writes and reads back. Read `files.py` first.

`files` reads, decodes and writes any file. `instance_file`, `record_file` and
`findings` hold one format each, and `kinds` tells them apart. See
docs/reference/formats.md.

Invariants:

- Numbers are read exactly. No float decides the length of a ride.
- A file is replaced in one step, so it is never left half written.
- No output replaces an input: `check_outputs` is called before any work starts.
- Each format has a version. Older files still open, and a newer one is refused.
- Bad content raises `InputError`, whose message names the file and the place in it.
"""
