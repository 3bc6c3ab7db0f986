"""Does a real domain meet the learner's assumptions, and with which n and k?"""
