% tolerance: 1e-9
X = [1 2; 4 3; 6 9; 2 2]; a = var(X); b = std(X, 1); c = std(X, 0, 2); d = var([1 2 4]); e = var(5); f = median(X); g = median([3 1 2]); h = median(X, 2); k = std([1 NaN 2]); m = var(X, [], 2); n = median([1 NaN 2]);
X = [1 2; 4 3; 6 9; 2 2]; a = cov(X); b = corr(X); c = corr(X(:, 1), X(:, 2)); d = corrcoef(X); e = cov(X, 1); f = cov([1 2 4]); g = corrcoef(X(:, 1), X(:, 2));
X = [1 2; 4 3; 6 9; 2 2]; a = quantile(X, [0.1 0.5]); b = prctile(X, 75); c = prctile([1 5 2 8], [10 50 99]); d = skewness(X); e = kurtosis(X); f = skewness(X, 0); g = kurtosis(X, 0); [h, k] = mode([1 2 2 3 3]); m = mode(X); n = quantile(X, 0.3, 2);
X = [1 2; 4 3; 6 9; 2 2]; a = zscore(X); b = range(X); c = geomean(X); d = harmmean(X); e = mad(X); f = mad(X, 1); g = sumsq(X);
a = filter(1, [1 -0.9], [1 0 0 2]); b = filter([1 1] / 2, 1, [1 2; 3 4; 5 7]); [c, z] = filter([1 0.3], [2 -0.5 0.1], [1; 2; 3], [0.5; 0.1]); d = filter(1, [1 -0.5], [1 2; 3 4], [], 2); [e, w] = filter([1 2 3], [1 0.5 0.2 0.1], 2);
a = conv([1 2], [1 3 5]); b = conv([1; 2; 3; 4], [1; 1; 1], 'same'); c = conv(1:4, [1 1], 'valid'); d = conv2([1 2; 3 4], [1 1]); e = fft([1 2 3 5]); f = ifft(fft([1 2; 3 5; 7 1])); g = fftshift(1:5); h = conv(1:4, [1 1], 'same');
a = detrend([1 3 2 6]'); b = detrend([1 3; 2 6; 5 5], 0); c = movmean([1 2 4 8 16], 3); d = movsum([1 2 4 8 16]', [2 0]); e = movmax([1 5 2 0 1], 3); f = movstd([1 2 4 8 16], 3);
[a, b] = histc([1 2 2 5 7], [1 2 5]); c = histc([1 2; 2 5], [1 2 5]); d = accumarray([1; 3; 1], [1 2 4]); e = accumarray([1 1; 2 2; 1 1], 1); f = accumarray([1; 3; 1], [1 2 4], [4 1], @(x) x(1), -1);
[b, bounds, r, ~, stats] = regress([1; 3; 2; 6; 7], [ones(5, 1), (1:5)']);
