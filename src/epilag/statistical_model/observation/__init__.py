"""How an epidemic shows in the reports: delays, weekdays and noise."""
