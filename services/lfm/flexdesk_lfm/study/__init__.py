"""A long run of outputs and limits under each way of managing a constraint."""
