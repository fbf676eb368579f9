"""What talks to the host: lines, verbs and replies."""
