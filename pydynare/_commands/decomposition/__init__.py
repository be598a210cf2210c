"""Historical decompositions: computing, regrouping and drawing them."""
