"""All that waits for a person, from every service, with what each item is worth."""
