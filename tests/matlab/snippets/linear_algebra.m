% tolerance: 1e-9
A = [4 1 2; 0 3 1; 2 5 7]; a = inv(A); b = det(A); c = rank(A); d = trace(A); e = rcond(A); f = cond(A); g = cond(A, 1); h = inv(4); k = det([]);
A = [1 2; 3 4; 5 7]; a = pinv(A); b = norm(A); c = norm(A, 1); d = norm(A, 'fro'); e = norm(A, Inf); f = norm([3 4]); g = norm([3; -4], 1); h = norm([3 4], -Inf); k = vecnorm(A); m = norm([]);
a = inv([1 2; 2 4]); b = rank([1 2; 2 4]); c = abs(null([1 2; 2 4])); d = abs(orth([1 2; 2 4])); [e, f] = rref([1 2 3; 2 4 7]); g = rcond([1 2; 2 4]);
a = eig([2 1; 1 3]); [V, D] = eig([2 1; 1 3]); b = eig([0 1; -1 0]); [W, E] = eig([1 2; 3 4]); c = sort(eig([1 2; 3 4], [2 0; 1 1])); d = eig(5);
A = [4 2; 2 3]; a = chol(A); b = chol(A, 'lower'); [c, p] = chol([1 2; 2 1]); [d, q] = chol(A);
A = [1 2; 3 4; 5 7]; s = svd(A); [U, S, V] = svd(A); a = U * S * V'; [U, T, V] = svd(A, 0); U = abs(U); V = abs(V);
A = [1 2; 3 4; 5 7]; [Q, R] = qr(A); [q, r] = qr(A, 0); [a, b, P] = qr(A); [L, U, p] = lu([1 2; 3 4]); [l, u] = lu([1 2; 3 4]);
A = [1 2; 3 4]; a = expm(A / 5); b = sqrtm([4 1; 1 3]); c = logm([4 1; 1 3]); [U, T] = schur(A); [V, S] = ordschur(U, T, [0 1]); d = diag(S); e = V * S * V'; clear V S
a = toeplitz([1 2 3]); b = toeplitz([1 2], [1 5 6]); c = hankel([1 2], [2 4 5]); d = vander([1 2 3]); e = hilb(2); f = dot([1 2], [3; 4]); g = cross([1 0 0], [0 1 0]); h = dot([1 2; 3 4], [1 2; 3 4]);
a = full(sparse([1 2 2], [1 3 3], [4 5 6])); b = full(sparse(2, 3)); c = full(spdiags([1 2 3; 4 5 6; 7 8 9], -1:1, 3, 3)); d = issymmetric([1 2; 2 1]); e = isdiag(eye(2)); f = sylvester([1 2; 3 4], [5 6; 7 8], [9 10; 11 12]);
a = roots([1 -3 2]); b = poly([1 2]); c = polyval([1 2 3], [0 1; 2 3]); d = polyfit(1:5, [1 4 9 17 25], 2); e = polyder([1 2 3]); f = polyint([2 2]); [q, r] = deconv([1 3 5], [1 1]); g = roots([1 0 1]); h = poly([1 2; 3 4]);
x = [1 2 4 5]; y = [1 4 2 8]; a = interp1(x, y, [0 1.5 4 4.5]); b = interp1(x, y, [0; 6], 'linear', 'extrap'); c = interp1(x, y, 3.2, 'nearest'); d = interp1(x, y, [1.5 3], 'spline'); e = interp1(x, y, [1.5 3], 'pchip'); f = interp1(x, [y; 2 * y]', [1.5 3 4]); g = interp1(x, y, 9, 'linear', 0); h = interp1(x, y, 3, 'previous');
a = spline(1:4, [1 4 2 8], [1.5 5]); b = ppval(pchip(1:4, [1 4 2 8]), [1.5; 2.5]); c = interp2(1:3, 1:2, [1 2 4; 3 5 9], [1.5 2.5 7], [1.2 2 1]); d = spline(1:3, [0 1 4 2 0], 1.5);
a = magic(3); b = magic(4); c = magic(6); d = magic(10); e = primes(20); f = factor(360); g = isprime([1 2 9 97]); h = besseli(1, [0.5 2]); k = expint(0.5); m = gammaincinv(0.3, 2); n = betaincinv(0.3, 2, 4);
[a, b] = bounds([3 1 2]); c = rescale([1 2 5]); d = lsqnonneg([1 2; 3 4; 5 7], [1; 0; 2]); [e, f] = lscov([1 2; 3 4; 5 7], [1; 0; 2], [1; 2; 3]);
