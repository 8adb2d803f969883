"""`report`: every study in turn, one model chosen, and a page to hand to a colleague."""
