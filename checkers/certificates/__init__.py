"""Write proofs as files that anyone can check, and put them to a second solver."""
