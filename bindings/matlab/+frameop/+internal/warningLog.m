function taken = warningLog(added)
    % Adds warnings to those that frameop.takeWarnings will give or, without an argument, takes them all.
    persistent kept
    % Most sessions never take any, so the log must not grow for ever.
    most = 1000;
    if isempty(kept)
        kept = struct('kind', {}, 'message', {});
    end
    if nargin == 0
        taken = kept;
        kept = [];
    elseif ~isempty(added)
        kept(end + (1:numel(added))) = added;
        kept = kept(max(1, end - most + 1):end);
    end
end
