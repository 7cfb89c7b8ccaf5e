"""What is to be measured, and when. New readings make a measurement due again."""
