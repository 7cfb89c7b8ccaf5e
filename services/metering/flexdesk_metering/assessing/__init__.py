"""Values each change that is held, lets the harmless ones pass, and takes the decisions."""
