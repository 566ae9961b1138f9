"""Pages, figures and tables, made from records and results."""
