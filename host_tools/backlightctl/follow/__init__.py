"""`follow`: keeps a board told of what some files and a CAN bus say.

A source (`files`, `dbc`) gives numbers. A `feed` knows what they mean, and holds the latest.
The `teller` turns the feeds into requests, and `service` takes those to the board's `link`.
Only `bus`, `dbc` and `logs` need the extra `can`.
"""
