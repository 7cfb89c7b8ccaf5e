"""What every Flexdesk service stands on. It holds no scheme's rules."""
