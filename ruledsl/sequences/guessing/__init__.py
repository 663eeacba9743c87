"""Terms in, equations out: search modulo a prime, lift to the integers, and weigh the evidence."""
