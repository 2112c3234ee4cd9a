"""How accurate a method is, and how far its typed digits can be trusted."""
