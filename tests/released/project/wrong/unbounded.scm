var x
maximize gain: x
