function warn(texts)
    % Logs and raises the gateway's warnings. Each of TEXTS is a kind, a space and a message, in UTF-8.
    issued = struct('kind', {}, 'message', {});
    for i = 1:numel(texts)
        [kind, rest] = strtok(native2unicode(texts{i}, 'UTF-8'));
        issued(i) = struct('kind', kind, 'message', rest(2:end));
    end
    % All are logged first, since the caller may have made one of them an error.
    frameop.internal.warningLog(issued);
    for i = 1:numel(issued)
        % Scripts rely on the one identifier, so a kind's own is used only if a state was set for it.
        identifier = ['frameop:warning:' issued(i).kind];
        states = warning();
        if ~any(strcmp(identifier, {states.identifier}))
            identifier = 'frameop:warning';
        end
        warning(identifier, '%s', issued(i).message);
    end
end
