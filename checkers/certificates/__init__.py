"""Does a second solver reach the same verdict, from a file that anyone can check?"""
