"""Turns trip logs and benchmark files into instances. Read `convert.py` first.

A trip log is somebody else's table, so its columns, units and places have to be
inferred. The log goes through these steps:

1. Files: `unpack` opens archives and rewrites each file as plain UTF-8 or Parquet
   (`text`, `json_logs`; `other_formats` names what cannot be read).
2. Cells: `cells` presents the files to DuckDB as text (`delimited`, `quotes`).
3. Columns: `columns` gives each column its role, from its name (`headers`) and a
   `sample` of its values (`place_columns`, `time_columns`).
4. Trips: `trips` reads the cells into the SQL table `trips` (`times`, `durations`,
   `units`, `dates`, `values`), and `places` drops false places (`spellings`).
5. Travel times: `median_times` for named places (`pairs`, `short_cuts`, `undercuts`),
   and `straight_times` for coordinates (`geography`).
6. The game: `shift` picks the requests (`shift_start`), `rides` builds their board, and
   `advice` warns if they make a poor game.

A benchmark file needs only the first step and `benchmark_files`.

Invariants:

- Every row is accounted for: it becomes a request, or is counted under a reason.
- Every inference is reported, with the option that overrules it. Where two readings are
  plausible, the import stops and names the option that settles it.
- A ride's length is what the game makes of it, the shortest path, and not its edge.
- The rows of a log stay in DuckDB, so memory does not grow with the log. Python sees
  only the sample and aggregates.
"""
