"""Activity networks: how long a project takes when its activities are uncertain."""
