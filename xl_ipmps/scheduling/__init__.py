"""The one scheduling model under every solver and study. Standard library only."""
