"""From a problem to a checked plan: cutting into tasks, running them and merging."""
