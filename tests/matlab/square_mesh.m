function [V, F] = square_mesh(side)
    % The unit square as a grid of SIDE-by-SIDE vertices, along x first.
    [x, y] = ndgrid(linspace(0, 1, side));
    V = [x(:), y(:)];
    v = find(x < 1 & y < 1);
    F = [v, v + 1, v + side + 1; v, v + side + 1, v + side];
end
