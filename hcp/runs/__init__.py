"""The machinery between reading and solving, which the functions and the commands share."""
