a = 1; b = {'x', [1 2]}; s.k = 3; save data.mat a b s; clear; load data; t = load('data.mat', 'a');
p.alpha = 0.3; p.beta = 0.99; save('p.mat', '-struct', 'p'); c = 2; save('p.mat', 'c', '-append'); clear; load('p.mat');
a1 = 1; a2 = 2; b = 3; save some.mat a*; clear; load some
x = [1.5 2; 3 -4e-3]; save x.txt x -ascii; y = load('x.txt'); clear x; load x.txt
f = fopen('a.txt', 'w'); fprintf(f, 'one\n2 3.5\n4 5\n'); fclose(f); f = fopen('a.txt'); a = fgetl(f); b = fscanf(f, '%f', [2 Inf]); c = fgetl(f); frewind(f); d = fgets(f); e = ftell(f); fclose(f); g = fopen('absent.txt'); h = fileread('a.txt'); clear f c
csvwrite('a.csv', [1 2 3; 4 5.5 6]); a = csvread('a.csv'); b = csvread('a.csv', 1, 1); c = dlmread('a.csv', ',', [0 0 1 1]); dlmwrite('a.csv', [7 8 9], '-append'); d = dlmread('a.csv'); e = fileread('a.csv');
dlmwrite('a.txt', [pi 2; 3 4], 'delimiter', '\t', 'precision', 3); a = fileread('a.txt'); b = dlmread('a.txt', '\t'); c = importdata('a.txt');
f = fopen('a.csv', 'w'); fprintf(f, 'y,c\n1,2\n3,4\n'); fclose(f); s = importdata('a.csv'); a = s.data; b = s.colheaders; clear s f
a = textscan(sprintf('h\nx,1,2\ny,,4\n'), '%s %f %f', 'Delimiter', ',', 'HeaderLines', 1); b = textscan('1 2 3 4', '%f %f'); c = textscan('a 1 b 2', '%*s %f');
mkdir('out'); x = 1; save out/x.mat x; copyfile('out/x.mat', 'out/y.mat'); movefile('out/x.mat', 'out/z.mat'); d = dir('out/*.mat'); names = {d.name}; delete('out/y.mat'); a = exist('out/y.mat', 'file'); b = isfolder('out'); clear d
f = fopen('a.bin', 'w'); fwrite(f, [1.5 2 3 4], 'double'); fclose(f); f = fopen('a.bin'); a = fread(f, [2 Inf], 'double'); fclose(f); clear f
