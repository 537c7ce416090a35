"""Which of many designs does best."""
