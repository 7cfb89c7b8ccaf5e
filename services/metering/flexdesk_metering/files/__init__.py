"""Meter files as people save them. The API and the command line share this reader."""
