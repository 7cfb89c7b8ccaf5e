"""Who is curtailed and who pays, as pure functions."""
