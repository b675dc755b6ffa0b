"""Systems, their equipment, and who may see them."""
