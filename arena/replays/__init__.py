"""Explain one match: as sentences, as a figure, or as a page that plays it back.

Every view shows the same thing, the algorithm's route beside an optimal one.
`routes.py`, the file to read first, turns a `Match` into those two routes. `missed.py`
finds the rides that the algorithm missed and says why, and `words.py` holds the other
sentences. `chart.py` chooses the requests and the times to show. `figure.py` draws the
routes with Matplotlib. `page.py` hands them as JSON to the player, whose scripts are
the `replay-*.js` files, joined into one; read `replay-player.js` first. The story in
the terminal, in `arena.cli.story`, is made from the same parts.

Invariants:
    - Nothing here plays or solves. All that is shown comes from the match's record.
    - Times and revenues are shown in the units of the instance's file.
    - Users' names stay text: never markup in a page, nor TeX in a figure.
    - On a map, no label covers another label or, unless nodes are very many, a node.
    - A page is one file, and needs no network.
"""
