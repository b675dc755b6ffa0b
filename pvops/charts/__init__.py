"""An analysis in words, figures and charts, without Django, so that the pages and the report file show the same."""
