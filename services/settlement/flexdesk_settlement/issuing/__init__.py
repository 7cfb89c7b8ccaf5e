"""Works statements out from every scheme's lines, and issues and revises them."""
