"""Turn numbers, users' text and boards into what people see.

The terminal, the pages, the figures and the environment's frames all use these
functions, so that one value looks the same everywhere. `numbers.py`, the file to read
first, formats times, revenues and ratios. `text.py` cleans and shortens users' text.
`map_layout.py` gives each node of a board a point on a flat map.

Invariants:
    - Rounding never claims more than is known: a bound is rounded to its safe side.
    - Cleaned text holds no control character.
    - A board's map depends only on the board and its requests.
"""
