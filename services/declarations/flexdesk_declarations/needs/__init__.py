"""What a zone needs, the cheapest windows that cover it, and signposts of what is to come."""
