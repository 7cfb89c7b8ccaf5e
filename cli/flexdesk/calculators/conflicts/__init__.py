"""`flexdesk conflicts check`: the conflicts service's rules, run on files."""
