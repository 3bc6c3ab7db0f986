"""Keep users' text as text in a CSV file."""


def as_text_cell(text: str) -> str:
    """Put a quote before text that starts like a formula, which a spreadsheet would run."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
