"""Service agreements: terms, response clocks, availability and statements."""
