"""A person's verdict that a finding needs nothing done."""
