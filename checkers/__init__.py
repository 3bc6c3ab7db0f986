"""Questions about one model: is it safe, justified, sound, or equal to another?"""
