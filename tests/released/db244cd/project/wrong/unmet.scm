var x <= 1
maximize gain: x
expect gain == 2
