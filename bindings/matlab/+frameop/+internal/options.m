function settings = options(settings, pairs)
    % Replaces the defaults in SETTINGS by name-value PAIRS. Names may be in any case.
    names = fieldnames(settings);
    known = strjoin(names.', ', ');
    for i = 1:2:numel(pairs)
        if ~ischar(pairs{i}) && ~(isstring(pairs{i}) && isscalar(pairs{i}))
            error('frameop:invalidArgument', 'expected the name of an option (%s), but found a %s', ...
                  known, class(pairs{i}));
        end
        name = char(pairs{i});
        match = strcmpi(name, names);
        if ~any(match)
            error('frameop:invalidArgument', 'there is no option ''%s''; the options are %s', name, known);
        elseif i == numel(pairs)
            error('frameop:invalidArgument', 'the option ''%s'' has no value', name);
        end
        settings.(names{match}) = pairs{i + 1};
    end
end
