"""What each estimate allows one to say, in the words that every page and command uses."""
