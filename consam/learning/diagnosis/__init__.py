"""Why do the data fit no domain, and what would make them fit?"""
