"""The one reader for every table, CSV or xlsx, as people save them; and the one writer."""
