var   x>=1
minimize cost:x
