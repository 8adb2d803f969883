"""A model written out: as a table for a reader, or as code in another language.

`terms.py` turns each term into a tree (`tree.py`). `lookup.py` makes a table of those trees, which `formula.py` spells
for a statistician and `words.py` for anyone, and which `following.py` follows. `program.py` makes them into the steps
from a row to its risk, which `sql.py`, `python.py` and `r.py` each spell. None knows about mending.
"""
