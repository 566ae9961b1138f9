"""Present a tournament's results: as tables, sentences, documents and plots.

Each table and each sentence is built once, as plain text, and the terminal, Markdown,
LaTeX and HTML only lay it out. So a figure reads the same wherever it appears.

Invariants:

- A bound is rounded to its safe side, and an estimate is marked as one.
- Users' text stays text: each format escapes it.

Read `tables.py` first, then `verdict.py`.
"""
