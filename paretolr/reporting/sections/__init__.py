"""The page's sections, in a file each. `page.py` has their titles and their order."""
