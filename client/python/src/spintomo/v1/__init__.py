"""The generated messages of spintomo.v1."""
