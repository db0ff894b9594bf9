"""Results for people to read: terminal tables and HTML reports."""
