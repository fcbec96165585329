function parts = polylineParts(lines, name)
    % A cell array of polylines, or [] for none, as the gateway's two arguments. NAME is the option's, for errors.
    if isempty(lines)
        parts = {[], []};
        return
    end
    if ~iscell(lines)
        error('frameop:invalidArgument', '%s must be a cell array of polylines; put a single one in braces', name);
    end
    for i = 1:numel(lines)
        points = lines{i};
        if ~isnumeric(points) || ~isreal(points) || ~ismatrix(points) || ~any(size(points, 2) == [2 3])
            error('frameop:invalidArgument', ...
                  '%s{%d} must be a real matrix with a row for each point, and 2 or 3 columns', name, i);
        elseif size(points, 2) ~= size(lines{1}, 2)
            error('frameop:invalidArgument', '%s{%d} has %d columns, but %s{1} has %d', ...
                  name, i, size(points, 2), name, size(lines{1}, 2));
        end
        % Joined to integers, the others would be rounded.
        lines{i} = full(double(points));
    end
    counts = cellfun(@(points) size(points, 1), lines(:));
    parts = {vertcat(lines{:}), cumsum([1; counts])};
end
