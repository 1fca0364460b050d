"""What every part of a paper is made with: the `Paper`, its elements, its style and its words."""
