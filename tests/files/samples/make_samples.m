% Writes the sample files of this folder: octave-cli make_samples.m
save_header_format_string('# Created by Octave');
x = 1.5; m = [1 2 3; 4 NaN Inf]; z = [1+2i, 3]; cube = reshape(1:12, 2, 3, 2);
label = 'inflation'; rows = ['ab'; 'cd'; 'ef']; sp = sparse([1 3], [2 2], [5 6], 3, 2);
save -v4 v4.mat x m z label rows sp
flag = true; mask = [true false; false false]; none = []; blank = ''; persian = 'تورم é';
whole = int32([1 2; 3 4]); span = 1:2:7; unit = eye(2); lines = sprintf('a\n# name: b');
c = {1, 'two'; [3 4], {}}; s.a = 1; s.inner.b = 'x'; bare = struct();
many = struct('v', {1, 'b', [1 2]});
save -v6 v6.mat
save -v7 v7.mat
f = @(t) t + x; last = 2;
save -text text.mat
