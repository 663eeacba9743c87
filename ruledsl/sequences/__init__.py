"""From terms to recurrences and asymptotics. Nothing here knows of rules."""
