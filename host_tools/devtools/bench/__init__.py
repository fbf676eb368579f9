"""`make bench`. Each job returns figures by the names that the table in `__main__` uses."""

Figures = dict[str, float]
